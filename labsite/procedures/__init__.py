"""A lab's procedures: budgets and their versions, the editor, studies, authorisations and the scope."""
