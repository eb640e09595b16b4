"""A fitted model as an ONNX graph. onnx and skl2onnx are imported only when they are used."""
