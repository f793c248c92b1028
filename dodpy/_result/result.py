"""What `detect` returns."""

import os
from typing import Any

import numpy as np
import pandas as pd

from .._methods import METHODS, Method
from .._notes import InputError, Note
from .._utils.text import listing
from .diagnostics import Diagnostics
from .display import as_html, as_text, notes_as_edited
from .old_pickles import upgraded
from .verdicts import findings_in


class Result:
    """The verdicts of :func:`dodpy.detect`, and the reasons for them.

    Attributes
    ----------
    table
        A row per sample in input order, indexed by name. You may sort or edit it: plots and
        reports use their own copy.

        - ``verdict`` (``outlier``, ``suspect``, ``ok`` or ``untested``), and ``outlier``.
        - ``cause`` (``label``, ``mixture``, ``genes``, ``distance``, ``duplicate``, ``depth`` or
          ``missing``; empty for ``ok``), and the ``reason`` in plain words.
        - ``score``, which ranks the tested samples in agreement with their verdicts; ``pvalue``;
          and for dod and dog the paper's ``statistic``, which for its algorithms is the score.
        - ``distance_ratio``, the distance to its group over the typical one.
        - ``weight``, a precision weight with geometric mean 1, as limma's ``weights`` takes.
        - ``partner``, the other sample of a swap, a duplicate or a pair that disagrees.
        - ``signature``, what the departure looks like, such as ``pancreas``, if it can be named.
        - Where they apply: ``sex``, as the genes show it; ``group``; ``resembles`` (the level that
          it lies in or towards) and that level's ``share`` in a mixture; ``depth``, ``n_cells``
          and ``missing``.
    params
        The settings used.
    notes
        Plain sentences on every choice made for you, and on what limits the answer.
    """

    def __init__(
        self,
        table: pd.DataFrame,
        params: dict[str, Any],
        notes: list[Note],
        diagnostics: Diagnostics,
    ) -> None:
        self.table = table.copy()
        self.params = params
        self.notes = [note.text for note in notes]
        # `table` is the user's to sort and edit. All else reads this one, which follows the arrays.
        self._table = table.set_axis(table.index.copy(deep=True))
        self._notes = notes
        self._diagnostics = diagnostics

    @property
    def _method(self) -> Method:
        return METHODS[self.params["method"]]

    @property
    def outliers(self) -> list[Any]:
        """The names of the outliers, in input order."""
        return self._table.index[self._table["outlier"]].tolist()

    @property
    def suspects(self) -> list[Any]:
        """The names of the samples that deserve a look, in input order."""
        return self._table.index[self._table["verdict"] == "suspect"].tolist()

    @property
    def threshold(self) -> float:
        """The score above which a sample is an outlier.

        In a result stored by dodpy 0.1 it is that of the first step, and a sample below it can
        still be an outlier.
        """
        return float(self.params["threshold"])

    @property
    def findings(self) -> pd.DataFrame:
        """A row for every finding of every flagged sample; ``table`` has only the leading one.

        The columns are ``sample``, ``cause``, ``pvalue`` (corrected as in ``table``, and NaN for a
        finding that rests on a rule), ``reason``, the ``verdict`` that this finding alone gives,
        its ``effect``, and where they apply the ``partner``, the ``genes`` and the ``signature``.
        """
        found = self._diagnostics.findings
        return found.copy() if len(found) else findings_in(self._table)

    @property
    def factors(self) -> pd.DataFrame:
        """What each column of the sample sheet or ``obs`` explains, and depth, strongest first.

        Ids and free text are passed over. The outliers take no part, and nothing is fitted.

        - ``share``: the share of the variance within groups that the column explains, as an
          adjusted R², so that a meaningless column gets about 0 however many levels it has. For a
          column that the design lacks, only what the covariates leave is counted.
        - ``pvalue``: from a permutation test, and not corrected for the number of columns.
        - ``in_design``: whether the groups and covariates already account for the column.
        - ``confounded``: whether a difference between groups cannot be told from its effect.
        - ``levels``: its number of levels, or 0 if it was taken as a number.

        ``share`` and ``pvalue`` are NaN for a column that does not vary within groups.
        """
        found = self._diagnostics.factors
        titles = ["share", "pvalue", "in_design", "confounded", "levels"]
        return found.reindex(columns=titles).rename_axis("factor").copy()

    def impact(self) -> pd.DataFrame:
        """Whether the outliers matter: how many genes differ between groups, with and without.

        This is a check of sensitivity, and no substitute for your own analysis. The test is a
        moderated t-test with a mean-variance trend, as in limma-trend, on the transformed values
        and with the covariates. Genes count at a false discovery rate of 5%.

        Suspects are never left out, since many are sound. Nor are outliers with the cause
        ``label`` or ``mixture``: leaving out a sample because it resembles another group
        exaggerates the difference between the groups.

        Returns
        -------
        A row for each pair of groups, or beyond six groups for each against the others:
        the numbers of genes with ``all_samples``, ``without_outliers`` and ``in_both``, the samples
        that were ``left_out``, and a ``note`` that says what was done and why.
        """
        if len(found := self._diagnostics.impact(strict=True)):
            return found.copy()
        if "group" not in self._table or self._table["group"].nunique() < 2:
            raise InputError("There is nothing to compare: impact() needs two or more groups.")
        raise InputError(
            "This result holds no comparison of groups: it was stored without one, or no two "
            "groups could be compared. Run dodpy.detect again, and call impact() on its result."
        )

    def explain(self, sample: Any, *, n_genes: int = 20) -> pd.DataFrame:
        """The genes that drive a sample's departure, strongest first.

        The genes behind its findings, such as a wrong label or foreign material, come first. If it
        has several findings, they take turns.

        Parameters
        ----------
        sample
            A name in ``table.index``.
        n_genes
            How many genes, up to 100 (20 in a cohort of over 2,000 samples).

        Returns
        -------
        A table indexed by gene: ``difference`` from the sample's group without it and without the
        outliers, in the transformed units (log2 for counts and intensities); its ``direction``,
        ``up`` or ``down``; its ``share`` of the sample's squared distance; and ``gene_name`` where
        the input had one. ``finding`` is the cause of the finding that names the gene, if one
        does, and ``attrs["findings"]`` lists all the sample's findings in words. The table is
        empty for a sample that was not tested: see its ``reason``.
        """
        names = self._table.index
        matches = np.flatnonzero(names.astype(str) == str(sample))
        if not matches.size:
            raise InputError(f"No sample is named {sample!r}. The names are: {listing(names)}.")
        if not isinstance(n_genes, int | np.integer) or n_genes < 1:
            raise InputError(f"n_genes is {n_genes!r}; it must be a whole number of 1 or more.")
        diagnostics, row = self._diagnostics, matches[0]
        drivers = diagnostics.drivers()
        top = np.flatnonzero(drivers.genes[row] >= 0)[:n_genes]
        genes, differences = drivers.genes[row, top], drivers.differences[row, top]
        table = pd.DataFrame(
            {
                "direction": np.where(differences > 0, "up", "down"),
                "difference": differences,
                "share": drivers.shares[row, top],
            },
            index=pd.Index(diagnostics.genes[genes], name="gene"),
        )
        if diagnostics.symbols is not None:
            table.insert(0, "gene_name", diagnostics.symbols[genes])
        findings = self.findings
        own = findings[findings["sample"].astype(str) == str(sample)].to_dict("records")
        # A finding names a gene by its symbol, if it has one.
        symbols = table.get("gene_name", [""] * len(table))
        keys = [f", {symbol or gene}, " for gene, symbol in zip(table.index, symbols, strict=True)]
        table["finding"] = [
            next((f["cause"] for f in own if key in f", {f['genes']}, "), "") for key in keys
        ]
        table.attrs["findings"] = [finding["reason"] for finding in own]
        return table

    def report(self, path: str | os.PathLike[str], *, title: str | None = None) -> None:
        """Write a report as one HTML file that needs no network, under a `title` if given."""
        from .._report import write_report

        write_report(self, path, title=title)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(upgraded(state))

    def __repr__(self) -> str:
        return as_text(
            self._table, self.findings, self.params, notes_as_edited(self._notes, self.notes)
        )

    def _repr_html_(self) -> str:
        return as_html(
            self._table, self.findings, self.params, notes_as_edited(self._notes, self.notes)
        )
