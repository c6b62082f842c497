"""Speed and accuracy measurements, and the plain recursion that they and the tests compare against."""
