"""A label or a mixture is named only where it explains the sample."""

import numpy as np
import pytest

import dodpy


def levels(sizes, seed=0, apart=1.0, p=800):
    rng, groups = np.random.default_rng(seed), np.repeat(np.arange(len(sizes)), sizes)
    means = rng.normal(0, apart, (len(sizes), p))
    return rng.normal(size=(len(groups), p)) + means[groups], groups, means, rng


def causes(x, **options):
    table = dodpy.detect(x, **options).table
    return table["cause"][table["cause"] != ""].to_dict()


@pytest.mark.parametrize("share", [0.4, 1])
def test_a_sample_that_is_far_under_the_other_label_too_is_only_far(share):
    x, groups, means, rng = levels([6, 6])
    x[0] += share * (means[1] - means[0])
    assert causes(x, groups=groups) == {0: "label" if share == 1 else "mixture"}
    x[0] += rng.normal(0, 3, x.shape[1])
    assert causes(x, groups=groups) == {0: "distance"}


def test_a_fault_that_two_groups_share_is_no_wrong_label():
    x, groups, _, rng = levels([6, 6], apart=0)
    x[[0, 6]] += rng.normal(0, 3, x.shape[1])
    assert causes(x, groups=groups) == {0: "distance", 6: "distance"}


def test_a_sample_of_a_third_kind_is_no_mixture():
    rng, kinds = np.random.default_rng(0), np.r_[2, [0] * 9, [1] * 10]
    x = rng.normal(size=(20, 600)) + 5 * (np.arange(600) // 12 == kinds[:, None])
    assert causes(x, groups=np.arange(20) // 10).get(0) not in ("label", "mixture")


def test_a_time_course_names_the_level_that_fits_best():
    rng, times = np.random.default_rng(0), np.repeat(np.arange(5), 4)
    true = np.r_[3, times[1:]]
    x = rng.normal(size=(20, 800)) + np.outer(true, rng.normal(size=800))
    table = dodpy.detect(x, groups=times).table
    assert table["resembles"][table["cause"] != ""].to_dict() == {0: "3"}


def test_a_partner_must_fit_the_place_of_the_other():
    x, groups, _, rng = levels([8, 8])
    x[[0, 8]] = x[[8, 0]]
    assert dodpy.detect(x, groups=groups).table["partner"][0] == "8"
    x[8] += rng.normal(0, 4, x.shape[1])
    assert dodpy.detect(x, groups=groups).table["partner"][0] == ""


@pytest.mark.parametrize("seed", range(3))
def test_a_third_of_the_labels_of_three_levels(seed):
    x, groups, _, _ = levels([15, 15, 15], seed, apart=0.7)
    wrong = np.r_[:5, 15:20, 30:35]
    given = groups.copy()
    given[wrong] = (groups[wrong] + np.tile([1, 1, 1, 2, 2], 3)) % 3
    result = dodpy.detect(x, groups=given)
    assert result.outliers == wrong.tolist()
    assert result.table["resembles"][wrong].tolist() == groups[wrong].astype(str).tolist()
    assert sum("15 samples do not fit their label" in note for note in result.notes) == 1


def test_a_batch_that_mostly_follows_the_groups_is_no_wrong_label():
    x, groups, _, rng = levels([10, 10], apart=0.1)
    batch = np.r_[[0] * 8, 1, 1, 0, 0, [1] * 8]
    x += np.outer(batch, rng.normal(0, 3, x.shape[1]))
    assert causes(x, groups=groups, covariates=batch.astype(str)) == {}


@pytest.mark.parametrize(("each", "donors"), [(2, 100), (3, 250)])
def test_a_swap_among_hundreds_of_donors(each, donors):
    x, labels, _, _ = levels([each] * donors, apart=20, p=300)
    labels[[0, each]] = 1, 0
    assert causes(x, check=labels).items() >= {0: "label", each: "label"}.items()


def test_one_of_a_pair_that_belongs_to_another_donor():
    x, donors, means, _ = levels([2] * 8, apart=2)
    x[0] += means[3] - means[0]
    table = dodpy.detect(x, check=donors).table
    assert table["resembles"][table["cause"] != ""].to_dict() == {0: "3"}


def test_a_mixture_is_drawn_at_the_share_that_its_text_gives():
    result = dodpy.detect(dodpy.datasets.example(every_fault=True), groups="condition")
    row = result.table.index.get_loc("control_06")
    picture = next(c for c in result._diagnostics.contrasts if row in c.about)
    assert picture.positions[picture.rows == row] == pytest.approx(result.table["share"].iloc[row])
