"""Memetic search: a population of locally optimal tours, and their crossover."""
