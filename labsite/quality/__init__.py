"""Quality control: intermediate checks, comparisons, cases of nonconforming work, and the assessor's file."""
