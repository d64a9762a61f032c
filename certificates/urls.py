from django.urls import path

from certificates.views import issued, issuing, public, references, register, review, waiting
from certificates.views.scope import scope_detail

urlpatterns = [
    path("lab/scope/<int:pk>/", scope_detail, name="scope-detail"),
    path("review/", waiting.review_list, name="review-list"),
    path("review/rows/", waiting.review_rows, name="review-rows"),
    path("review/issues/<int:first>-<int:last>/", issuing.review_batch, name="review-batch"),
    path("review/issues/<int:first>-<int:last>/stop/", issuing.review_batch_stop, name="review-batch-stop"),
    path("review/<int:pk>/", review.review_run, name="review-run"),
    path("review/<int:pk>/draft/", review.review_draft, name="review-draft"),
    path("certificates/", register.certificate_list, name="certificate-list"),
    path("review/<int:pk>/issue/", issuing.review_issue, name="review-issue"),
    path("review/<int:pk>/issue/stop/", issuing.review_issue_stop, name="review-issue-stop"),
    path("certificates/<int:pk>/", issued.certificate_detail, name="certificate-detail"),
    path("certificates/<int:pk>/pdf/", issued.certificate_pdf, name="certificate-pdf"),
    path("certificates/<int:pk>/dcc/", issued.certificate_dcc, name="certificate-dcc"),
    path("certificates/<int:pk>/iea43/", issued.certificate_iea43, name="certificate-iea43"),
    path("certificates/<int:pk>/label/", issued.certificate_label, name="certificate-label"),
    path(
        "certificates/<int:pk>/documents/<str:name>", issued.certificate_document, name="certificate-document"
    ),
    path("certificates/<int:pk>/scans/<int:link_pk>/", issued.certificate_scan, name="certificate-scan"),
    path("certificates/<int:pk>/check/", issued.certificate_check, name="certificate-check"),
    path("certificates/<int:pk>/replace/", issued.certificate_replace, name="certificate-replace"),
    path("certificates/<int:pk>/withdraw/", issued.certificate_withdraw, name="certificate-withdraw"),
    path("certificates/<int:pk>/adopt/", references.certificate_adopt, name="certificate-adopt"),
    path("references/<int:pk>/impact/", references.reference_impact, name="reference-impact"),
    path("references/<int:pk>/adopt/", references.reference_adopt, name="reference-adopt"),
    path("verify/<slug:key>/", public.public_page, name="certificate-public"),
]
