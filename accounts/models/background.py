"""Work that goes on after a page has answered."""

import uuid

from django.db import models
from django.urls import reverse
from django.utils import timezone

from accounts.models.people import User


class Job(models.Model):
    class Status(models.TextChoices):
        WAITING = "waiting"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    user = models.ForeignKey(User, models.PROTECT, related_name="jobs")
    title = models.CharField(max_length=200)
    function = models.CharField(max_length=100)
    arguments = models.JSONField(default=dict)
    status = models.CharField(max_length=8, choices=Status, default=Status.WAITING, db_index=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    progress_pct = models.PositiveSmallIntegerField(default=0)
    created_at = models.DateTimeField(default=timezone.now)
    heard_at = models.DateTimeField(default=timezone.now)
    result = models.JSONField(default=dict)
    file = models.BinaryField(null=True)  # a PDF that it made, kept until this user's next
    error = models.TextField(blank=True)

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("job", args=[self.pk])

    @property
    def is_over(self) -> bool:
        return self.status in (self.Status.DONE, self.Status.FAILED)


class Mail(models.Model):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    to = models.EmailField()
    subject = models.CharField(max_length=300)
    body = models.TextField(blank=True)  # cleared once sent, as it may hold a sign-in link
    about = models.UUIDField(null=True, db_index=True)
    created_at = models.DateTimeField(default=timezone.now)
    attempts = models.PositiveSmallIntegerField(default=0)
    next_try_at = models.DateTimeField(null=True, default=timezone.now, db_index=True)
    sent_at = models.DateTimeField(null=True)
    error = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"{self.subject}, to {self.to}"
