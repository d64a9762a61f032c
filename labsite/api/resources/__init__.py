"""One module for each kind of record: its serializers and its views."""
