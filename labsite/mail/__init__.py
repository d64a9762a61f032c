"""Mail to customers and to the lab, through the lab's own SMTP server."""
