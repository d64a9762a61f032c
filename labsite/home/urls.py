from django.urls import path

from labsite.home import first_steps, search, views

urlpatterns = [
    path("", views.home, name="home"),
    path("first-steps/<int:taken>/", first_steps.next_step, name="first-steps"),
    path("search/", search.search, name="search"),
]
