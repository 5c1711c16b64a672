from django.contrib.auth.views import LogoutView
from django.urls import path

from accounts.views import account, jobs, laboratory, people, sign_in

urlpatterns = [
    path("setup/", sign_in.setup, name="setup"),
    path("accounts/login/", sign_in.sign_in, name="login"),
    path("accounts/demo/", sign_in.demo_sign_in, name="demo_sign_in"),
    path("accounts/logout/", LogoutView.as_view(), name="logout"),
    path("accounts/reset/", sign_in.password_reset, name="password_reset"),
    path("accounts/reset/<uidb64>/<token>/", sign_in.ChoosePassword.as_view(), name="password_reset_confirm"),
    path("accounts/me/", account.account, name="account"),
    path("accounts/password/", account.password_change, name="password_change"),
    path("accounts/signature/", account.signature, name="signature"),
    path("accounts/authenticator/", account.authenticator, name="authenticator"),
    path("accounts/tokens/<uuid:pk>/revoke/", account.revoke_token, name="revoke_token"),
    path("settings/", laboratory.details, name="settings"),
    path("settings/calculation/", laboratory.calculation, name="calculation_settings"),
    path("settings/certificates/", laboratory.certificates, name="certificate_settings"),
    path("settings/documents/", laboratory.documents, name="document_settings"),
    path("settings/editions/", laboratory.editions, name="edition_settings"),
    path("settings/mail/", laboratory.mail, name="mail_settings"),
    path("settings/mail/send/", laboratory.send_mail, name="send_mail"),
    path("settings/users/", people.users, name="users"),
    path("settings/users/new/", people.user_new, name="user_new"),
    path("settings/users/<uuid:pk>/", people.user_edit, name="user_edit"),
    path("settings/users/<uuid:pk>/access/", people.user_access, name="user_access"),
    path("settings/clients/", people.clients, name="clients"),
    path("settings/clients/new/", people.client_edit, name="client_new"),
    path("settings/clients/<uuid:pk>/", people.client_edit, name="client_edit"),
    path("audit/", laboratory.audit_trail, name="audit"),
    path("images/<uuid:pk>/", laboratory.image, name="image"),
    path("jobs/", jobs.jobs, name="jobs"),
    path("jobs/<uuid:pk>/", jobs.job, name="job"),
    path("jobs/<uuid:pk>/file/", jobs.job_file, name="job_file"),
]
