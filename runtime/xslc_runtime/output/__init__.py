"""The writing side of a run: the serializers, the delivery of results, and the writing of files."""
