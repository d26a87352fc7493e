"""Phones, email addresses and postal codes with no set-up: what is changed, accepted and repaired.

    python benchmarks/contacts.py [--count 600]

Each set is one batch at a 1% target. For a clean set, "wrong" is the share of values that were changed.
"""

import argparse
import random
from collections.abc import Callable, Iterator, Sequence

import phonenumbers
from common import ROOT, is_right, print_machine, read_csv, shared
from phonenumbers import PhoneNumberFormat, PhoneNumberType
from symspellpy import SymSpell, Verbosity

import ocrctl

STYLES = PhoneNumberFormat.NATIONAL, PhoneNumberFormat.INTERNATIONAL
LOOK_ALIKES = {"0": "O", "1": "l", "5": "S", "8": "B", "2": "Z", "m": "rn", "l": "1", "o": "0", ".": ","}
PROVIDERS = ["gmail.com"] * 5 + ["hotmail.com", "yahoo.com", "outlook.com", "icloud.com"]


def example_phones() -> Iterator[str]:
    for region in sorted(phonenumbers.SUPPORTED_REGIONS):
        for kind in sorted(phonenumbers.supported_types_for_region(region)):
            if number := phonenumbers.example_number_for_type(region, kind):
                yield from (phonenumbers.format_number(number, style) for style in STYLES)


def random_phone(region: str, rng: random.Random) -> str:
    """Draw a valid number that shares its first two digits with an example, in the national format."""
    while True:
        kind = rng.choice([PhoneNumberType.MOBILE, PhoneNumberType.FIXED_LINE])
        number = phonenumbers.example_number_for_type(region, kind)
        digits = str(number.national_number)
        number.national_number = int(digits[:2] + "".join(rng.choices("0123456789", k=len(digits) - 2)))
        if phonenumbers.is_valid_number(number):
            return phonenumbers.format_number(number, PhoneNumberFormat.NATIONAL)


def names(path: str, rng: random.Random) -> Callable[[], str]:
    """Return a function that draws from a table of names by frequency."""
    rows = [list(row.values()) for row in read_csv(shared(path))]
    drawn = rng.choices([row[0] for row in rows], [float(row[-1]) for row in rows], k=20_000)
    return lambda: "".join(filter(str.isalpha, ocrctl.fold(rng.choice(drawn))))


def emails(country: str, suffix: str, count: int, rng: random.Random) -> list[str]:
    """Make up addresses from a country's names. A quarter are at a firm that bears a surname."""
    given, family = (names(f"lexicons/{country}/{kind}.csv", rng) for kind in ("given_names", "surnames"))
    forms = ["{g}.{f}", "{g}.{f}", "{g}{f}", "{g[0]}{f}", "{g[0]}.{f}", "{g}_{f}", "{g}{n}", "{g}.{f}{n}"]
    return [
        rng.choice(forms).format(g=given(), f=family(), n=rng.randint(1, 99))
        + f"@{f'{family()}.{suffix}' if rng.random() < 0.25 else rng.choice(PROVIDERS)}"
        for _ in range(count)
    ]


def misread(value: str, rng: random.Random) -> str:
    return "".join(LOOK_ALIKES[char] if char in LOOK_ALIKES and rng.random() < 0.05 else char for char in value)


def report(label: str, field: str, reads: Sequence[str], truth: Sequence[str] | None = None) -> None:
    rows = ocrctl.load_profile("forms").correct_records(({field: read} for read in reads), batch=True)
    results = [row.fields[field] for row in rows]
    accepted = [each.status == "accepted" for each in results]
    if truth is None:
        wrong = [each.value != each.read for each in results]
    else:
        wrong = [not is_right(each.value, true) for each, true in zip(results, truth, strict=True)]
    both = sum(a and w for a, w in zip(accepted, wrong, strict=True))
    shares = (f"{count / len(results):8.2%}" for count in (sum(wrong), both, sum(accepted)))
    print(f"{label:36}{len(results):7}", *shares, flush=True)


def symspell_changes(addresses: Sequence[str]) -> float:
    """Return the share of addresses whose domain symspellpy changes, given ocrctl's list of domains."""
    speller = SymSpell()
    for row in read_csv(ROOT / "ocrctl" / "data" / "contact" / "email_domains.csv"):
        speller.create_dictionary_entry(row["value"], int(row["count"]))
    domains = [address.partition("@")[2] for address in addresses]
    changed = [own for own in domains if speller.lookup(own, Verbosity.TOP, include_unknown=True)[0].term != own]
    return len(changed) / len(domains)


def main(count: int) -> None:
    print_machine()
    print(f"{'':36} values    wrong and acc. accepted")
    rng = random.Random(1)
    report("phonenumbers' examples", "phone", list(example_phones()))
    for region in ("US", "ES", "FR", "GB", "DE", "BR", "IN"):
        report(f"clean phones, {region}", "phone", clean := [random_phone(region, rng) for _ in range(count // 2)])
        if region in ("US", "ES"):
            report(f"misread phones, {region}", "phone", [misread(each, rng) for each in clean], clean)
    for country, suffix in (("us", "com"), ("fr", "fr"), ("es", "es")):
        report(f"clean addresses, {country} names", "email", clean := emails(country, suffix, count, rng))
        print(f"{'  symspellpy on the domain':43}{symspell_changes(clean):9.2%}")
    report("misread addresses, es names", "email", [misread(each, rng) for each in clean], clean)
    rows = {each: read_csv(shared(f"lexicons/world/postal/{each}.csv.gz")) for each in ("DE", "ES", "FR", "IT")}
    drawn = [row for own in rows.values() for row in rng.sample(own, count // 4)]
    report("clean postal codes, GeoNames", "postal_code", [row["zipcode"][:5] for row in drawn])
    report("clean towns, GeoNames", "locality", [row["place"] for row in drawn])
    report("clean regions, GeoNames", "region", [row["state"] for row in drawn if row["state"]])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=600)
    main(parser.parse_args().count)
