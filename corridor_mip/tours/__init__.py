"""The travelling salesman problem: its corridors, seeds and methods."""
