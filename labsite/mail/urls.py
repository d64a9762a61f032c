from django.urls import path

from labsite.mail import views

urlpatterns = [
    path("mail/", views.mail_list, name="mail-list"),
    path("mail/trial/", views.mail_trial, name="mail-trial"),
    path("mail/<int:pk>/", views.mail_detail, name="mail-detail"),
    path("orders/<int:pk>/send/", views.mail_order, name="order-send"),
    path("certificates/<int:pk>/send/", views.mail_certificate, name="certificate-send"),
    path("links/<int:pk>/send/", views.mail_link, name="link-send"),
    path("customers/<int:pk>/remind/", views.mail_reminder, name="customer-remind"),
]
