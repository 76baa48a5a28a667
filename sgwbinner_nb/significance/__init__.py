"""Is there a signal, and has it a shape?"""
