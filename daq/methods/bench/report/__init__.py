"""Sheets and samples as tables, JSON, documents and exports."""
