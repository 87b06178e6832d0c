"""The words of OpenDSS, and what the reader does with each."""


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


# Commands that change nothing electrical.
IDLE_COMMANDS = _words(
    "solve calcvoltagebases show plot export buscoords latlongcoords setbusxy interpolate summary "
    "visualize help about dump save sample reset totals voltages currents powers losses "
    "makebuslist addbusmarker clearbusmarkers fileedit closedi setkvbase uuids guids get ?"
)
IDLE_OPTIONS = _words(
    "maxiterations maxcontroliter miniterations tolerance algorithm normvminpu normvmaxpu "
    "emergvminpu emergvmaxpu casename editor showexport log trace demandinterval diverbose "
    "overloadreport voltexceptionreport number stepsize hour sec time markercode nodewidth "
    "marktransformers markswitches markcapacitors markregulators"
)
# Meters, and libraries that matter only to an element or a mode that is itself refused.
IDLE_CLASSES = _words(
    "energymeter monitor sensor loadshape growthshape tshape priceshape xycurve spectrum "
    "tcc_curve cndata tsdata linespacing"
)
PROTECTION_CLASSES = _words("fuse relay recloser")

_RELIABILITY = "normamps emergamps faultrate pctperm repair"
# Each class's properties in OpenDSS's order, which settles positional values and abbreviations.
# One marked "!" is electrical and not modelled.
_PROPERTIES = {
    "vsource": "bus1 basekv pu angle frequency phases mvasc3 mvasc1 x1r1 x0r0 isc3 isc1 r1 x1 r0 "
    "x0 scantype sequence !bus2 z1 z0 !z2 puz1 puz0 !puz2 basemva yearly daily duty model "
    "puzideal spectrum basefreq enabled",
    "line": "bus1 bus2 linecode length phases r1 x1 r0 x0 c1 c0 rmatrix xmatrix cmatrix switch rg "
    "xg rho geometry units !spacing !wires earthmodel !cncables !tscables b1 b0 seasons ratings "
    f"linetype {_RELIABILITY} basefreq enabled",
    "linecode": f"nphases r1 x1 r0 x0 c1 c0 units rmatrix xmatrix cmatrix basefreq {_RELIABILITY} "
    "kron rg xg rho neutral b1 b0 seasons ratings linetype",
    "load": "phases bus1 kv kw pf model yearly daily duty growth conn kvar rneut xneut status "
    "class vminpu vmaxpu vminnorm vminemerg !xfkva !allocationfactor kva %mean %stddev cvrwatts "
    "cvrvars !kwh !kwhdays !cfactor cvrcurve numcust zipv %seriesrl relweight vlowpu puxharm "
    "xrharm spectrum basefreq enabled",
    "generator": "phases bus1 kv kw pf kvar model vminpu vmaxpu yearly daily duty dispmode "
    "!dispvalue conn status class vpu maxkvar minkvar pvfactor forceon kva mva xd xdp xdpp h d "
    "!usermodel userdata shaftmodel shaftdata dutystart debugtrace balanced xrdp spectrum "
    "basefreq enabled",
    "capacitor": "bus1 bus2 phases kvar kv conn !cmatrix !cuf r xl !harm numsteps states "
    f"{_RELIABILITY} basefreq enabled",
    "transformer": "phases windings wdg bus conn kv kva tap %r rneut xneut buses conns kvs kvas "
    "taps xhl xht xlt xscarray thermal n m flrise hsrise %loadloss %noloadloss normhkva emerghkva "
    "sub maxtap mintap numtaps subname %imag ppm_antifloat %rs bank xfmrcode xrconst x12 x13 x23 "
    f"leadlag wdgcurrents core rdcohms seasons ratings {_RELIABILITY} basefreq enabled",
    "xfmrcode": "phases windings wdg conn kv kva tap %r rneut xneut conns kvs kvas taps xhl xht "
    "xlt xscarray thermal n m flrise hsrise %loadloss %noloadloss normhkva emerghkva maxtap "
    "mintap numtaps %imag ppm_antifloat %rs x12 x13 x23 rdcohms seasons ratings",
    "regcontrol": "transformer winding vreg band ptratio ctprim r x !bus delay reversible revvreg "
    "revband revr revx tapdelay debugtrace maxtapchange inversetime tapwinding vlimit ptphase "
    "revthreshold revdelay revneutral eventlog remoteptratio tapnum reset ldc_z rev_z cogen "
    "basefreq enabled",
    "wiredata": "rdc rac runits gmrac gmrunits radius radunits normamps emergamps diam seasons "
    "ratings capradius",
    "linegeometry": "nconds nphases cond wire x h units normamps emergamps reduce !spacing wires "
    "!cncable !tscable !cncables !tscables seasons ratings linetype",
}
PROPERTIES = {kind: _words(text.replace("!", "")) for kind, text in _PROPERTIES.items()}
UNMODELLED = {
    kind: {word[1:] for word in text.split() if word[0] == "!"}
    for kind, text in _PROPERTIES.items()
}

KM_PER_UNIT = {
    "mi": 1.609344,
    "kft": 0.3048,
    "km": 1.0,
    "m": 1e-3,
    "ft": 0.3048e-3,
    "in": 0.0254e-3,
    "cm": 1e-5,
    "mm": 1e-6,
}


def completed(word: str, choices: tuple[str, ...]) -> str | None:
    """The word itself, or else the first choice that it abbreviates."""
    if word in choices:
        return word
    return next((choice for choice in choices if word and choice.startswith(word)), None)
