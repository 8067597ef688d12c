"""Inference as users meet it: from a call's arguments to a table with its notes.

    _request        reads the arguments, of which
    _chooser        says how the model was chosen, and
    _assumptions    says what the errors are like;
    _intervals      runs `lars._inference` on each column, and names whatever it refuses;
    _notes          writes what is printed below the `_table`.

`_steps` does all of that for `step_tests`.
"""
