"""What the pages of lower layers show of mail."""

from django import template

from labsite.mail import server

register = template.Library()
register.simple_tag(server.is_set_up, name="mail_is_on")
