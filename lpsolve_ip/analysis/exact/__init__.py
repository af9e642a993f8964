"""Proofs in rational arithmetic. Importing this needs python-flint."""

from .proof import with_proof

__all__ = ["with_proof"]
