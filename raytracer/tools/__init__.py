"""Looks into renders: differences, comparisons, explanations, golden tests and their reports."""
