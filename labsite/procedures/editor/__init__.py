"""The budget editor. The form is its only state: each request carries all that was typed.

document → `opening` → draft → `actions` → `checking` → document, and its result or its faults
"""
