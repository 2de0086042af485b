"""Exports a DETR from Hugging Face for `detector_model`: python export_detr.py OUT [MODEL]."""

import sys

import onnx
import torch
from transformers import DetrForObjectDetection


class _Outputs(torch.nn.Module):
    def __init__(self, model: torch.nn.Module) -> None:
        super().__init__()
        self.model = model

    def forward(self, pixel_values: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        found = self.model(pixel_values=pixel_values)
        return found.logits, found.pred_boxes


def export(out: str, name: str = "facebook/detr-resnet-50") -> None:
    model = DetrForObjectDetection.from_pretrained(name, attn_implementation="eager")
    torch.onnx.export(
        _Outputs(model).eval(),
        (torch.zeros(1, 3, 480, 640),),
        out,
        input_names=["pixel_values"],
        output_names=["logits", "pred_boxes"],
        dynamic_axes={"pixel_values": {2: "height", 3: "width"}},
        opset_version=17,
        dynamo=False,
    )
    graph = onnx.load(out)
    onnx.helper.set_model_props(graph, {"names": repr(model.config.id2label)})
    onnx.save(graph, out)


if __name__ == "__main__":
    export(*sys.argv[1:]) if len(sys.argv) in (2, 3) else sys.exit(__doc__)
