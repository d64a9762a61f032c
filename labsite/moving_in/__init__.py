"""Bringing a lab's lists in: customers, instruments, earlier calibrations and their PDFs, references, budgets.

    file → `sheets` (rows under assigned headers) → `cells` (values) → a planner in `lists/` → `work` (stored)

All before `work` changes nothing, and gives the page's preview.
"""
