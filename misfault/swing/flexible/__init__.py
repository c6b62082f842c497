"""The flexible model: each wire is a chain of masses joined by elastic, tension-only elements."""
