from django.urls import path

from labsite.orders.views import attachments, intake, items, orders, sequence, starting

_ITEM = "orders/<int:pk>/items/<int:number>/"

urlpatterns = [
    path("orders/", orders.order_list, name="order-list"),
    path("orders/new/", intake.order_enter, name="order-create"),
    path("orders/known/", intake.order_known, name="order-known"),
    path("orders/recall/", orders.recall_list, name="recall-list"),
    path("orders/<int:pk>/", orders.order_detail, name="order-detail"),
    path("orders/<int:pk>/edit/", orders.order_edit, name="order-edit"),
    path("orders/<int:pk>/start/", starting.order_start, name="order-start"),
    path("orders/<int:pk>/return/", orders.order_return, name="order-return"),
    path("orders/<int:pk>/receipt/", orders.order_receipt, name="order-receipt"),
    path("orders/<int:pk>/labels/", orders.order_labels, name="order-labels"),
    path("orders/<int:pk>/certificates/", orders.order_certificates, name="order-certificates"),
    path("orders/<int:pk>/items/new/", intake.order_enter, name="order-item-add"),
    path(_ITEM, items.item_detail, name="order-item"),
    path(f"{_ITEM}edit/", items.item_edit, name="order-item-edit"),
    path(f"{_ITEM}start/", items.item_start, name="order-item-start"),
    path(f"{_ITEM}take/", items.item_take_run, name="order-item-take"),
    path(f"{_ITEM}attach/", attachments.attach, name="order-item-attach"),
    path("runs/<int:pk>/conditions/", sequence.run_conditions, name="run-conditions"),
    path("runs/<int:pk>/attach/", attachments.attach, name="run-attach"),
    path("attachments/<int:pk>/", attachments.attachment_file, name="attachment-file"),
    path("attachments/<int:pk>/remove/", attachments.attachment_remove, name="attachment-remove"),
]
