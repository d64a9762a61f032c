from django.contrib.auth.views import LogoutView
from django.urls import path

from labsite.accounts import views

urlpatterns = [
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("account/password/", views.password_change, name="password-change"),
    path("account/language/", views.language_change, name="language-change"),
    path("account/tokens/new/", views.token_create, name="token-create"),
    path("tokens/<int:pk>/revoke/", views.token_revoke, name="token-revoke"),
    path("people/", views.person_list, name="person-list"),
    path("people/new/", views.person_edit, name="person-create"),
    path("people/<int:pk>/", views.person_detail, name="person-detail"),
    path("people/<int:pk>/edit/", views.person_edit, name="person-edit"),
    path("people/<int:pk>/unlock/", views.person_unlock, name="person-unlock"),
]
