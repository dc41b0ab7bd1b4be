import pytest

from obspy_caloi.core.phases import iaspei_name, parse_label

NAMES = """
    P̄=Pg S̄=Sg P*=Pb S*=Sb PN=Pn PG=Pg P′=PKP P'2=PKPab PR1=PP PR2=PPP SR1=SS PR₁=PP ScPcS=SKS
    iP=P (S)=S e(Sn)=Sn +iP=P PKIKP=PKPdf PKiKP=PKiKP PKP2=PKPab Pdiff=Pdif PDIF=Pdif p=P s=S P1=P
    pP=pP PP=PP sP=sP SP=SP sS=sS epP=pP iPP=PP PCP=PcP EPKP=PKP iPZ=P iPc=P LG=Lg eL=L
    iSE=S eSgN=Sg eiP=P iPZNE=P iPNE=P iPnZ=Pn SPn=SPn SPg=SPg pPS=pPS sSP=sSP pSS=pSS
    AP=pP XP=sP *PP=pP
"""


@pytest.mark.parametrize(("label", "name"), [pair.split("=") for pair in NAMES.split()])
def test_old_and_marked_labels_get_iaspei_names(label, name):
    assert iaspei_name(label) == name
    assert iaspei_name(name) == name


@pytest.mark.parametrize(
    "label", ["pp", "Pp", "SPb", "sp", "pkikp", "IAmb", "coda", "e", "", "S/(SKS)"]
)
def test_unknown_or_ambiguous_labels_are_unchanged(label):
    assert iaspei_name(label) == label


def test_onset_and_sign_are_taken_from_the_label():
    assert parse_label("+iP") == ("P", "impulsive", "positive")
    assert parse_label("ePn−") == ("Pn", "emergent", "negative")
    assert parse_label("iPd") == ("P", "impulsive", "negative")
    assert parse_label("+iP-") is None
