"""What is said for common abbreviations, units and symbols, likeliest first."""


def _table(text: str) -> dict[str, tuple[str, ...]]:
    entries = (entry.split(":") for entry in text.split(";"))
    return {short.strip(): tuple(map(str.strip, said.split(","))) for short, said in entries}


ABBREVIATIONS = _table(
    """mr: mister; mrs: missus; ms: miz; dr: doctor, drive; prof: professor; st: saint, street;
    jr: junior; sr: senior; capt: captain; lt: lieutenant; sgt: sergeant; col: colonel;
    gen: general; gov: governor; sen: senator; rev: reverend; mt: mount; ft: feet, fort, featuring;
    feat: featuring; ave: avenue; rd: road; blvd: boulevard; ln: lane; hwy: highway;
    apt: apartment; dept: department; inc: incorporated; ltd: limited; co: company;
    corp: corporation; bros: brothers; vs: versus; etc: et cetera; approx: approximately;
    vol: volume; pt: part; hr: hour; hrs: hours; min: minutes, minute; sec: seconds, second;
    lb: pounds, pound; lbs: pounds; oz: ounces, ounce; tsp: teaspoon, teaspoons;
    tbsp: tablespoon, tablespoons; kg: kilograms, kilos; km: kilometers; jan: january;
    feb: february; mar: march; apr: april; jun: june; jul: july; aug: august; sep: september;
    sept: september; oct: october; nov: november; dec: december; mon: monday; tue: tuesday;
    tues: tuesday; thu: thursday; thurs: thursday; fri: friday"""
)

# Straight after a number. `~` is the s of the plural.
UNITS = _table(
    """%: percent; ¢: cent~; °: degree~; °c: degree~ celsius, degree~, degree~ c.;
    °f: degree~ fahrenheit, degree~, degree~ f.; mm: millimeter~; cm: centimeter~;
    m: meter~, million, m.; km: kilometer~; ft: feet, foot; mph: mile~ per hour, mile~ an hour;
    km/h: kilometer~ per hour; mg: milligram~; g: g., gram~; kg: kilogram~, kilo~; lb: pound~;
    lbs: pound~; oz: ounce~, ounce; ml: milliliter~; ms: millisecond~; sec: second~; min: minute~;
    h: hour~, h.; hr: hour~; hrs: hour~; hz: hertz; khz: kilo hertz; mhz: megahertz;
    k: k., thousand;
    kb: kilobyte~; mb: megabyte~; gb: gigabyte~; tb: terabyte~; w: watt~, w.; kw: kilowatt~;
    \u03bcm: micrometer~, micron~"""
)

SYMBOLS = _table(
    """&: and; +: plus; @: at; %: percent; =: equals; °: degrees; \u00d7: times, by; ÷: divided by;
    §: section; $: dollar, dollars; £: pound, pounds; €: euro, euros; ¥: yen;
    ₹: rupees, rupee; ¢: cents, cent; ‰: per mill; ±: plus or minus"""
)

# Silent beside a word, but said when they stand alone, as on a keypad.
KEYS = _table("#: pound, hash; *: star, asterisk; /: slash")
