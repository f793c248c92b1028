"""What to do about a finding: the one text of the terminal, the report, R and the manual."""

import pandas as pd

from .verdicts import FLAGGED

# These signatures describe how a library went wrong. Any other is of foreign material, or of sex.
_TECHNICAL = (
    *("mitochondrial", "ribosomal RNA", "non-polyadenylated RNA"),
    *("dissociation stress", "interferon response", "gene length"),
)
_WEIGHT = (
    "you can keep it and give the weight column to limma, which finds more true genes than "
    "removing it does, but also more false ones. With DESeq2, or where a false gene is costly, "
    "remove it and compare the results with and without it."
)
_KEEP = "Do not remove a sample for being a suspect: many suspects are sound."
_GENES_INSTEAD = (
    "You can keep the sample and leave that tissue's genes out of the analysis, or distrust any "
    "result among them."
)
# For each cause, the advice on an outlier and on a suspect. Each suits one sample or several.
_ADVICE = {
    "label": (
        "Check the records, or the genotypes if you have them. If they confirm the mistake, "
        "correct the label and run dodpy again. If you cannot settle it, report the analysis with "
        "and without the sample: relabelling or removing it for its expression alone exaggerates "
        "the difference between the groups.",
        "Check the records, and keep the sample and its label unless they show a mistake. It was "
        "picked for resembling another group, so removing it would exaggerate the difference "
        "between the groups.",
    ),
    "mixture": (
        "Check the records for carry-over or pooling, and remove the sample if you find it: a "
        "weight does not undo a mixture. A partial response to a treatment looks the same, and "
        "such a sample should stay.",
        "Check the records for carry-over or pooling, and keep the sample unless they show it. A "
        "weak responder looks the same, and removing it would exaggerate the difference between "
        "the groups.",
    ),
    "genes": (
        "Look up the genes that are too high. If they come from another tissue or organism, "
        "remove the sample, or leave those genes out of the analysis. If they are part of the "
        "biology that you study, keep it.",
        "Keep the sample, and look up the genes that are too high. If they come from another "
        "tissue or organism, leave those genes out of the analysis.",
    ),
    "distance": (
        "Look for a technical fault in the records, such as poor RNA or a low mapping rate, and "
        f"remove the sample if you find one. If it is only noisy, {_WEIGHT}",
        "Keep the sample, and look at its RNA quality and mapping rate. If it is noisy, the weight "
        "column lessens its influence in limma. With DESeq2, leave it as it is.",
    ),
    "duplicate": (
        "Check the records. If one library was sequenced twice, sum the two samples' counts or "
        "keep only one: as two replicates they overstate the evidence.",
        "Check the records, and keep both samples unless they show that one library was sequenced "
        "twice. In that case, sum their counts.",
    ),
    "depth": (
        "Sequence the library again if you can. Remove the sample if it has no weight, which means "
        f"too few counts to analyse, or if it fails your own limit on depth. Otherwise {_WEIGHT}",
        "Keep the sample, and sequence the library deeper if you can. DESeq2, edgeR and voom all "
        "allow for a low depth.",
    ),
    "missing": (
        "Measure the sample again if you can. Remove it if it has no weight, which means too few "
        "values to analyse, or if it fails your own limit on missing values. Otherwise you can "
        "keep it and give the weight column to limma.",
        "Keep the sample, and check how it was measured. Imputing its missing values can make it "
        "look different from its replicates.",
    ),
}
_TISSUE = (
    f"Check how the sample was dissected and what was prepared beside it. {_GENES_INSTEAD} Remove "
    "the sample if the foreign share is large, or if those genes matter to your question.",
    f"A trace of another tissue affects few genes. {_GENES_INSTEAD}",
)
_WRONG_SEX = (
    "The sex genes contradict the sheet. Check the records: either the sex was entered wrongly, or "
    "this is another individual's sample, and then its other labels may be wrong too. Correct the "
    "sheet and run dodpy again."
)
_BOTH_SEXES = (
    "Genes of both sexes are expressed. Check the records for pooling or carry-over, and keep the "
    "sample unless you find either: a placenta, a transplant or an XXY donor looks the same."
)
# A result of dodpy 0.1 names no cause.
_UNKNOWN = (
    "Look for the cause in the sample's driving genes and in the records. Remove the sample if "
    "the fault is technical; otherwise compare the results with and without it.",
    _KEEP,
)


def advice(cause: str, verdict: str, signature: str = "") -> str:
    """What to do about a sample with this finding; empty unless it is an outlier or a suspect."""
    texts = _ADVICE.get(cause, _UNKNOWN)
    if signature == "sex":
        texts = (_WRONG_SEX if cause == "label" else _BOTH_SEXES,) * 2
    elif signature and cause == "genes" and signature not in _TECHNICAL:
        texts = _TISSUE
    elif signature and cause == "genes":
        texts = _ADVICE["distance"]
    return dict(zip(FLAGGED, texts, strict=True)).get(verdict, "")


def next_steps(findings: pd.DataFrame) -> list[tuple[str, str, list[str], str]]:
    """Cause, verdict, samples and advice, with each sample under its leading finding."""
    steps: dict[tuple[str, str, str], list[str]] = {}
    leading = findings.drop_duplicates("sample")
    for verdict in FLAGGED:
        for row in leading[leading["verdict"] == verdict].to_dict("records"):
            text = advice(row["cause"], verdict, row["signature"])
            steps.setdefault((row["cause"], verdict, text), []).append(str(row["sample"]))
    return [(cause, verdict, names, text) for (cause, verdict, text), names in steps.items()]
