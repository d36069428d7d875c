"""Nodes: one family of classes for source documents and temporary trees."""
