"""What the usual names of columns, genes and samples look like."""

import re

_ID = r"(?:ids?|identifiers?|accessions?|acc|names?|numbers?|no|codes?)"
_GENE = (
    r"(?:genes?|transcripts?|tx|probes?|probesets?|features?|proteins?|proteingroups?|peptides?"
    r"|peaks?|locus|orf|mirna|target|tracking|entrez|ensembl|ncbi|refseq|uniprot|hgnc|mgi|affy"
    r"|unigene|genbank|flybase|wormbase|tair|eg|ens|metabolites?|compounds?|lipids?|analytes?"
    r"|biochemical|precursor|otu|asv|taxon|taxa|clade|sgrna)"
)
# These are matched against `squeezed` names.
GENE_SYMBOL = re.compile(
    r"(?:pr|external|associated|pg)?gene(?:short)?(?:names?|symbols?)|(?:hgnc|mgi|hugo)?symbols?"
)
GENE_ID = re.compile(rf"{_GENE}+(?:stable)?{_ID}?(?:version)?|idref|locustag|{GENE_SYMBOL.pattern}")
SAMPLE_ID = re.compile(
    rf"(?:samples?|library|run|file|array|specimen|patient|subject|cell|barcode){_ID}?"
)
HEADING = re.compile(rf"id|name|{GENE_ID.pattern}|{SAMPLE_ID.pattern}")
ANY_ID = re.compile(
    rf"{_ID}|x|v1|unnamed0|index|rows?{_ID}?|rn|{GENE_ID.pattern}|{SAMPLE_ID.pattern}"
)
GENE_ANNOTATION = re.compile(
    rf"{GENE_ID.pattern}|{_ID}|unnamed0|index|row{_ID}|tax(?:on|onomy)?id"
    r"|(?:gene|transcript|tx|cds|exon|exonic|feature|chrom|chr|sequence|seq|eff|effective|merged)?"
    r"(?:length|len|width|size|start|end|stop|strand|position|pos)(?:position|pos)?(?:bp|kb|nt)?"
    r"|chr|chrom|chromosome(?:name)?|seqnames?|seqid|contig|scaffold|tss|band|cytoband"
    r"|(?:percent|percentage|pct)?(?:gene)?gc(?:content|percent|pct)?|(?:num|n)?exons|exoncount"
    r"|(?:gene|transcript)?(?:biotype|type|description|version)|annotation|notes?|comments?"
    r"|(?:row|grand)?(?:total|sum|mean|average|median|variance)s?(?:counts?|reads)?|stdev"
    r"|basemean|aveexpr|logcpm|log2?(?:fc|foldchange)|foldchange|lfcse|stat|fdr|padj"
    r"|(?:adj)?[pq]val(?:ue)?|score|gweight|molweight(?:kda)?"
)
SAMPLE_ANNOTATION = re.compile(
    rf"{SAMPLE_ID.pattern}|id|(?:batch|group|condition|class|label|replicate|plate|lane|donor)"
    rf"{_ID}?|rep|treatment|status|sex|gender|age|time|timepoint|day|dose|rin|cluster|target"
    r"|outcome|libsize|librarysize|total|sum|numotus|idx|index|order|weight|bmi|week|hours?|visit"
    r"|factors?|phenotype|genotype|tissue"
)
# Rows of numbers under these names describe the columns. No gene is called so.
LABEL_ROW = re.compile(
    r"(?:sample)?(?:label|class|group|condition|batch|replicate|treatment|plate|type)s?(?:id)?"
    r"|gender|sex|age|bmi|time|timepoint|dose|(?:injection|run)?order|filetype|libsize|librarysize"
    r"|(?:plate|max)?[lu]?lo[dq]|missingdatafreq|mean|average|median|stdev|eweight"
)
TOTAL = re.compile(r"(?:grand|column|col)?(?:totals?|sums?)(?:counts?|reads)?")

# These are matched against names as they stand.
DESIGN_WORD = re.compile(
    r"replicate|batch|injection|timepoint|treatment|condition|(?<![a-z])(?:bio|tech)rep", re.I
)
GENE_LIKE = re.compile(
    r"ENS[A-Z]*[GTP]\d{6,}.*|FB(?:gn|tr)\d+|WBGene\d+|AT[1-5CM]G\d{5}.*|Y[A-P][LR]\d{3}[CW].*"
    r"|[NX][MRP]_\d+.*|.+_at|ILMN_\d+|A_\d+_P\d+|cg\d{8}|LOC\d+|[a-z]{3}-(?:miR|let)-.+"
    r"|(?i:(?:gene|probe|feature|protein|transcript|peak|otu|asv|zotu)[-_. ]?\d+)|g_?\d+"
)
SAMPLE_LIKE = re.compile(
    r"(?:GSM|[SED]R[RXS]|SAMN)\d+.*|(?:TCGA|GTEX)[-.].+|.+\.(?i:bam|cel)|[ACGT]{14,}(?:-\d+)?"
    r"|(?i:(?:sample|patient|subject|donor|ctrl|ctl|trt|control|(?:un)?treated|tumou?r|normal|wt|ko)"
    r"[-_. ]?\d+|.+[-_. ]rep[-_. ]?\d+)|[sS]_?\d+"
)
COMMON_GENES = frozenset(
    ("ACTB", "GAPDH", "TP53", "B2M", "EGFR", "MYC", "BRCA1", "A1BG", "A2M", "XIST", "PTEN", "KRAS")
)


def squeezed(name: str) -> str:
    """A column name without case, spaces or punctuation: 'Gene.ID' and 'gene_id' are one."""
    return re.sub(r"[\W_]+", "", name.lower())


def named(pattern: re.Pattern[str], name: str) -> bool:
    """Whether a column name is one of those that `pattern` describes."""
    return len(name) < 60 and pattern.fullmatch(squeezed(name)) is not None


def same_series(first: str, second: str) -> bool:
    """Whether two names differ only in their digits, as 'WT_1' and 'WT_2' do."""
    return first != second and re.sub(r"\d+", "0", first) == re.sub(r"\d+", "0", second)


def are_row_numbers(labels: list[str]) -> bool:
    """Whether labels only count up from 0 or 1, as pandas and R number unnamed rows."""
    return any(
        all(label == str(number) for number, label in enumerate(labels, first)) for first in (0, 1)
    )
