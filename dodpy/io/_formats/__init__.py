"""Files whose layout a program or a standard fixes."""
