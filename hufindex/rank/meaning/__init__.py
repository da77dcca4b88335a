"""`--meaning`: a sentence model reorders the best documents. Only a search that asks for it imports this."""

import os

# Both libraries report their use to their makers unless these are set before they are imported.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
os.environ.setdefault("HF_HUB_DISABLE_TELEMETRY", "1")
