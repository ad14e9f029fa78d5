"""All instances of n items: cases of polynomial inequalities, each shown to be empty."""
