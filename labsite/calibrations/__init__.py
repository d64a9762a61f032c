"""Budgets, runs, readings and Monte Carlo jobs."""
