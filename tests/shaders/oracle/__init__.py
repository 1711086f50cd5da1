"""The shading model in double precision, on exact spheres and planes.

It reads the same dicts that the daemon is given, and shares no code with the shaders.
"""
