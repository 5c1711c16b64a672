"""The real routes, and an empty view to measure them against."""

from django.contrib.auth.decorators import login_required
from django.http import HttpResponse
from django.urls import path

from labsite.urls import urlpatterns as real

urlpatterns = [path("empty/", login_required(lambda request: HttpResponse())), *real]
