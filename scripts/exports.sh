#!/usr/bin/env bash
# Exports a DETR, and checks how real exports are read. Its libraries take 6 GB, so it is not in CI.
set -eo pipefail
source "$(dirname "$0")/environment.sh"
cd "$checkout"
side_environment exports torch==2.14.1 torchvision==0.29.1 transformers==5.27.1 timm onnx \
  ultralytics==8.4.190 -e ".[detector]"
export ORT_DISABLE_TELEMETRY=1 YOLO_OFFLINE=true YOLO_VERBOSE=false YOLO_AUTOINSTALL=false
export YOLO_CONFIG_DIR=$home/exports PYTHONWARNINGS=ignore
model=$home/exports/detr.onnx
[[ -f $model ]] || "$home/exports/bin/python" scripts/export_detr.py "$model"
"$home/exports/bin/python" -m scripts.check_exports "$model"
