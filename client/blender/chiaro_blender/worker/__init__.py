"""A child process that keeps the viewports' links, so that Blender has no threads of ours.

Blender's Python is not safe beside other threads: it reads a `temp_override` without taking the
interpreter's lock whenever any thread holds it, and crashes.
"""
