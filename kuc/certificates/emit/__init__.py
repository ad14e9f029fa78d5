"""Proofs in the checker's terms, from the engines' own steps. Nothing here has to be trusted."""
