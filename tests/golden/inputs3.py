"""Writes the inputs of the golden files of columns. Run it in this folder."""

import random
from pathlib import Path

random.seed(12)
WORDS = "red green blue amber slate olive coral ivory teal plum rust sand".split()
HOSTS = [f"10.{random.randrange(4)}.{random.randrange(200)}.{n}" for n in range(30)]
STEPS = ["".join(random.choices("abcdefgh", k=5)) for _ in range(40)]
table, log, nested, second = [], [], [], 0
meters = {host: random.randrange(10**6) for host in HOSTS}
for row in range(900):
    second += random.randrange(9)
    time = f"{second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}"
    host, start = random.choice(HOSTS), random.randrange(10**7)
    meters[host] += random.randrange(5)
    change = random.choice(["NA", "007", "-0"]) if row % 23 == 0 else round(random.gauss(0, 90))
    note = " ".join(random.choices(WORDS, k=random.randrange(1, 5)))
    session = f"{(row // 5 + random.randrange(6)) * 2654435761 % 2**32:08x}"
    state = "void" if random.randrange(40) == 0 else "paid"
    fields = [row, time, host, meters[host], start, start + random.randrange(8), change, note]
    fields += [random.randrange(3000) / 100, STEPS[row % 40], 250 * random.randrange(9), session, state]
    table.append(",".join(map(str, fields)))
    kind = random.randrange(6)
    size = 1000 * kind + random.randrange(3)
    log.append(f"{time} {WORDS[kind]} request size={size}" + (f" from {host} meter={meters[host]}" if kind else ""))
    span = f"{row * 7919};{WORDS[row % 3] * random.randrange(1, 5)};{second};{10**random.randrange(7) + row};{3 * row}"
    job = "".join(random.Random(row // 24 * 8 + row % 8).choices("abcdefgh", k=6))
    member = f'"{WORDS[kind]}":1' + (f',"meter":{meters[host]}' if kind else "")
    nested.append(f'{{"size":{size},"host":"{host}",{member},"cost":{37 * (start % 5000)},"job":"{job}","span":"{span}"}}')

for name, rows in [("orders", table), ("requests", log), ("spans", nested)]:
    Path("inputs", name).write_text("\n".join(rows) + "\n")
