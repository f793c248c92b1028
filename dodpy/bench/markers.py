"""Rebuild `_prepare/markers.tsv` from public tables: ``python -m dodpy.bench.markers FOLDER``.

FOLDER is the ``genes/`` folder that docs/developing.md describes. In its human table, a row with a
zero once had empty cells, and its values have slid into the columns of other tissues (PRSS1 peaks
in the brain). So the rule reads complete rows only, and well-known markers from the other rows are
listed by name. The lists of names in this file are model-labelled.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from .._prepare.genes import MARKERS_FILE

HEADER = """\
# Written by dodpy/bench/markers.py, which has the rule that chose these genes.
# Levels are per million transcripts, from the GTEx Consortium (2015) and mouse ENCODE, as given by
# the Bioconductor package TissueEnrich. Ids are Ensembl's, as given by the R package annotables.
"""
# A tissue's markers are its most abundant genes among those at this multiple of any other tissue.
_SPECIFICITY, _MARKERS_PER_TISSUE, _LEAST_LEVEL = 10, 12, 100
_HOUSEKEEPING_GENES, _LEAST_HOUSEKEEPING_LEVEL = 200, 50
# Other vertebrates borrow most human symbols, but not those of the MHC, of zinc fingers that only
# primates have, or of the rodents' zinc fingers. The most abundant of these are kept.
_NATIVE_GENES, _HUMAN_ONLY, _RODENT_ONLY = 40, r"HLA-\w+|ZNF\d+", r"H2-\w+|ZFP\d{3}"

# Each tissue's column in the human table, and the columns of tissues that contain its cells.
_BY_RULE = {
    "adrenal gland": ("Adrenal.Gland", "Ovary"),
    "brain": ("Brain", "Nerve", "Pituitary"),
    "heart": ("Heart",),
    "liver": ("Liver",),
    "lung": ("Lung",),
    "muscle": ("Muscle",),
    "nerve": ("Nerve",),
    "pancreas": ("Pancreas",),
    "skin": ("Skin",),
    "squamous mucosa": ("Esophagus", "Vagina"),
    "thyroid": ("Thyroid",),
}
# The table has no blood, so the rule cannot see that white cells make these in inflammation.
_IN_WHITE_CELLS = ["HP", "ORM1", "ORM2", "SERPINA1", "SAA2"]
# A gene that is listed by name gets its highest level in either table.
_BY_NAME = {
    "adipose tissue": "FABP4 PLIN1 CIDEC ADIPOQ PLIN4 LEP TRARG1",
    "heart": "MYL2 MYL3",
    "intestine": "DEFA5 DEFA6 FABP2 FABP6 PHGR1 ZG16 CLCA1 CDH17 SLC26A3 MUC13 GUCA2A LGALS4",
    "kidney": "UMOD SLC12A1 SLC34A1 AQP2 SLC12A3 SLC22A8 SLC22A6 SLC22A12 MIOX TMEM52B KAP",
    "liver": "APOC3 FGB FGG APOH",
    "lung": "SFTPC SFTPA1 SCGB1A1",
    "muscle": "CKM MB",
    "pancreas": "PRSS1 PNLIP CELA3A CLPS",
    "pituitary": "GH1 POMC LHB PRL TSHB CGA",
    "placenta": "TPBPA TPBPB PRL3B1 PRL8A9 PRL2B1 CTSJ",
    "prostate": "KLK3 KLK2 KLK4 ACP3 MSMB NKX3-1",
    "salivary gland": "MUC7 ZG16B BPIFB2 PIP PRR4",
    "stomach": "PGC LIPF PGA5 GKN1 ATP4A ATP4B CBLIF",
    "testis": "PRM1 PRM2 TNP1 SMCP ODF1 LELP1 AKAP4 LDHC CRISP2 CMTM2",
    "thymus": "RAG1 RAG2 DNTT PRSS16 PSMB11",
}
# Neither table has blood, so these are orders of magnitude for whole blood with its globin.
_BLOOD = {"HBB HBA1 HBA2 HBB-BS HBB-BT HBA-A1 HBA-A2": 100_000, "HBD ALAS2": 1000}
# Older symbols follow the current ones, as in H1-2/HIST1H1C.
_TECHNICAL = {
    "mitochondrial": "MT-CO1 MT-CO2 MT-CO3 MT-ND1 MT-ND2 MT-ND3 MT-ND4 MT-ND5 MT-ATP6 MT-CYB "
    "MT-CYTB",
    "ribosomal RNA": "RNA45SN1/RNA45S5 RNA28SN1/RNA28S5 RNA18SN1/RNA18S5 RNA5-8SN1/RNA5-8S5 RN45S "
    "RN28S1 RN18S RN18S-RS5/GM42418 AY036118 RS5-8S1 MT-RNR1 MT-RNR2",
    "non-polyadenylated RNA": "RN7SK RN7SL1 RN7SL2 RMRP RPPH1 SNORD3A SNORD17 SNORA73A SNORA73B "
    "SCARNA2 SCARNA5 SCARNA7 SCARNA10 H1-3/HIST1H1D H1-4/HIST1H1E H1-5/HIST1H1B H1F3 H1F4 H1F5 "
    "H4C2/HIST1H4B H4C3/HIST1H4C H4C4/HIST1H4D H4C5/HIST1H4E H3C2/HIST1H3B H2AC4/HIST1H2AB "
    "H2AC20/HIST2H2AC H2BC3/HIST1H2BB",
    "dissociation stress": "FOS FOSB JUN JUNB EGR1 ATF3 DUSP1 ZFP36 IER2 NR4A1 HSPA1A HSPA1B "
    "DNAJB1 SOCS3",
    "interferon response": "IFIT1 IFIT2 IFIT3 ISG15 MX1 MX2 OAS2 OAS3 RSAD2 IFI44 IFI44L IRF7 "
    "USP18 CMPK2",
}
_SEX = {"XIST": "XIST", "Y genes": "RPS4Y1 DDX3Y KDM5D UTY EIF1AY USP9Y EIF2S3Y"}


def read_ids(folder: Path, species: str) -> pd.DataFrame:
    """The genes on the species' own chromosomes, a row for each Ensembl id."""
    ids = pd.read_csv(folder / f"{species}_ids.tsv.gz", sep="\t", dtype=str)
    ids = ids[ids["chr"].str.fullmatch(r"\d+|X|Y|MT")].dropna(subset="symbol")
    return ids.drop_duplicates("ensembl").set_index("ensembl", drop=False)


def read_levels(folder: Path, species: str) -> pd.DataFrame:
    """Genes by Ensembl id x tissues, per million."""
    name = {"human": "human_gtex_tpm", "mouse": "mouse_encode_fpkm"}[species]
    table = pd.read_csv(folder / f"{name}.tsv.gz", sep="\t", index_col=0)
    return table / table.sum() * 1e6


def complete_rows(human: pd.DataFrame) -> pd.DataFrame:
    return human[(human > 0).all(axis=1)]


def build(folder: Path) -> str:
    """The text of the file: a row for each chosen gene in each species that has it."""
    ids = {species: read_ids(folder, species) for species in ("human", "mouse", "rat")}
    symbols = {species: table["symbol"].str.upper() for species, table in ids.items()}
    human, mouse = (read_levels(folder, s).groupby(symbols[s]).max() for s in ("human", "mouse"))
    pairs = pd.read_csv(folder / "orthologs.tsv.gz", sep="\t")
    in_mouse = dict(zip(*(pairs[s].map(symbols[s]) for s in ("human", "mouse")), strict=True))
    genes = pd.concat(ids.values()).set_axis(pd.concat(symbols.values()))
    common = set.intersection(*map(set, symbols.values()))
    places, rows = genes.groupby(level=0).indices, []
    for kind, name, gene, level in _choose(human, mouse, common, set(in_mouse)):
        current, *older = gene.split("/")
        found = genes.iloc[
            sorted({*places.get(current, ()), *places.get(in_mouse.get(current), ())})
        ]
        # The rat has a gene called Ddx3y on chromosome 13.
        found = found[found["chr"] == "Y"] if name == "Y genes" else found
        named = found[["symbol", "ensembl", "entrez"]].to_numpy().tolist() or [[current, "", ""]]
        named += [[symbol, "", ""] for symbol in older]
        rows += [(kind, name, *names, f"{float(f'{level:.2g}'):.0f}") for names in named]
    table = pd.DataFrame(rows, columns=["kind", "set", "symbol", "ensembl", "entrez", "level"])
    return HEADER + table.to_csv(sep="\t", index=False, lineterminator="\n")


def _choose(
    human: pd.DataFrame, mouse: pd.DataFrame, common: set[str], with_ortholog: set[str]
) -> Iterator[tuple[str, str, str, float]]:
    """The kind, set, symbol and level of each gene."""
    complete = complete_rows(human).drop(_IN_WHITE_CELLS)
    for name, (column, *related) in _BY_RULE.items():
        own, others = complete[column], complete.drop(columns=[column, *related]).max(axis=1)
        specific = own[(own >= _SPECIFICITY * others) & (own >= _LEAST_LEVEL)]
        for gene, level in specific.nlargest(_MARKERS_PER_TISSUE).items():
            yield "tissue", name, gene, level
    peaks = pd.concat([human, mouse], axis=1).max(axis=1)
    for name, genes in _BY_NAME.items():
        yield from (("tissue", name, gene, peaks[gene]) for gene in genes.split())
    for genes, level in _BLOOD.items():
        yield from (("tissue", "blood", gene, level) for gene in genes.split())
    for kind, sets in ("technical", _TECHNICAL), ("sex", _SEX):
        for name, genes in sets.items():
            yield from ((kind, name, gene, 0) for gene in genes.split())
    # Housekeeping genes are the abundant ones that vary least among the tissues of both species.
    both = complete.join(mouse, how="inner", rsuffix=" of the mouse")
    levels = both.median(axis=1)
    variation = (both.std(axis=1) / levels)[(levels >= _LEAST_HOUSEKEEPING_LEVEL)]
    for gene in variation[variation.index.isin(common)].nsmallest(_HOUSEKEEPING_GENES).index:
        yield "housekeeping", "housekeeping", gene, levels[gene]
    without_ortholog = complete[~complete.index.isin(with_ortholog)]
    for table, pattern in (without_ortholog, _HUMAN_ONLY), (mouse, _RODENT_ONLY):
        native = table[table.index.str.fullmatch(pattern)].median(axis=1).nlargest(_NATIVE_GENES)
        yield from (("native", "native", gene, 0) for gene in native.index)


if __name__ == "__main__":
    MARKERS_FILE.write_text(build(Path(sys.argv[1])), encoding="utf-8")
