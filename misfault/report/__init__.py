"""Sentences, figures, 3-D scenes, and the HTML and PDF reports made of them."""
