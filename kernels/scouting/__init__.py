"""Which source and how many voices would hear the playing. It listens to the input, not to the tracker."""
