"""What each column of a table of holes stands for: a mapping that is given, saved or guessed."""
