"""What shows that the paper is right: its figures, the equivalence of its methods, and their cost."""
