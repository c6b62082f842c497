"""What a line is made of: conductors, structures and the catenary."""
