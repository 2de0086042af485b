"""A detector network in an ONNX file: running it, on whole frames and on enlarged crops."""
