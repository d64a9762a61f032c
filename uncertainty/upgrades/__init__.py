"""All that is known of earlier releases: their frozen records, and the results that they got wrong."""
