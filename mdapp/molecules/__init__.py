"""Quantum chemistry: a molecule's integrals, Hartree-Fock theory, and the tables that hold both."""
