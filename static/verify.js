// Checks receipts and seals as `tra-portal verify` does, with the browser's own Ed25519. It makes no request.

const MAX_BYTES = 20_000_000;
const MAX_DOCUMENTS = 5000;
const [RECEIPT, SEAL] = ["tra-receipt-1", "tra-seal-1"];
const files = document.getElementById("documents");
const keyText = document.getElementById("keys");

const hex = (buffer) => [...new Uint8Array(buffer)].map((byte) => byte.toString(16).padStart(2, "0")).join("");
const sha256 = async (bytes) => hex(await crypto.subtle.digest("SHA-256", bytes));
const bytesOf = (value) => new TextEncoder().encode(canonical(value));
const placeOf = ({ round, participant, path }) => `${round} ${participant} ${path}`;

function canonical(value) {
  if (Array.isArray(value)) return `[${value.map(canonical).join(",")}]`;
  if (value === null || typeof value !== "object") return JSON.stringify(value);
  return `{${Object.keys(value).sort().map((name) => `${JSON.stringify(name)}:${canonical(value[name])}`).join(",")}}`;
}

async function publicKeys(pem) {
  const keys = new Map();
  for (const [, base64] of pem.matchAll(/-----BEGIN PUBLIC KEY-----([^-]+)-----END PUBLIC KEY-----/g)) {
    const der = Uint8Array.from(atob(base64.replace(/\s/g, "")), (letter) => letter.charCodeAt(0));
    const key = await crypto.subtle.importKey("spki", der, "Ed25519", true, ["verify"]);
    keys.set((await sha256(await crypto.subtle.exportKey("raw", key))).slice(0, 16), key);
  }
  return keys;
}

// A file holds one document, or the API's list of receipts. The warnings beside a new receipt are no part of it.
async function documentsIn(file) {
  if (file.size > MAX_BYTES) throw new Error(`it is over ${MAX_BYTES / 1e6} MB`);
  const text = await file.text();
  const content = JSON.parse(text);
  // A person could read the first of two values with one name, and the signature cover the second.
  const nameCount = (json) => [...json.matchAll(/"(?:[^"\\]|\\.)*"(\s*:)?/g)].filter((match) => match[1]).length;
  if (nameCount(text) !== nameCount(JSON.stringify(content))) throw new Error("a name appears twice in one object");
  const documents = [content?.signature === undefined ? content?.results ?? content : content].flat();
  if (documents.length > MAX_DOCUMENTS) throw new Error(`it holds over ${MAX_DOCUMENTS} documents`);
  if (!documents.length || !documents.every((each) => [RECEIPT, SEAL].includes(each?.format))) {
    throw new Error("it holds no receipt or seal");
  }
  return documents.map(({ warnings, ...signed }) => signed);
}

async function signatureFault({ signature, ...content }, keys) {
  if (!/^[0-9a-f]{128}$/.test(signature)) return "it has no well-formed signature";
  if (!keys.has(content.key_id)) return "it is not signed with the key given";
  const bytes = Uint8Array.from(signature.match(/../g), (pair) => parseInt(pair, 16));
  const isGenuine = await crypto.subtle.verify("Ed25519", keys.get(content.key_id), bytes, bytesOf(content));
  return isGenuine ? null : "its content is not what was signed";
}

// Only the latest receipt for a round, participant and path belongs in the book.
async function judgeReceipt(receipt, latest, seals) {
  const steps = receipt.laminations.map(({ price, quantity }) => `${quantity} MW at $${price}`).join(", ");
  const what = `${receipt.participant}’s ${receipt.kind} on ${receipt.path}${steps && ` (${steps})`}`;
  const text = `The receipt for ${what} at ${receipt.received_at.slice(0, 19).replace("T", " ")} EST is genuine.`;
  if (!seals.length || receipt.kind !== "bid") return [true, text];
  const seal = seals.findLast(({ round }) => round === receipt.round);
  if (!seal) return [false, `${text} But no seal that you chose is of its round.`];
  const isSealed = seal.bids.includes(await sha256(bytesOf(receipt)));
  if (latest.id !== receipt.id) {
    const outcome = isSealed ? "But the bid was in the book, although" : "The bid is rightly not in the book, because";
    return [!isSealed, `${text} ${outcome} a ${latest.kind} followed it.`];
  }
  if (isSealed) return [true, `${text} The bid was in the book of ${seal.name} that cleared.`];
  return [false, `${text} But the bid was NOT in the book of ${seal.name}. Only a later receipt can explain that.`];
}

async function findings() {
  if (!crypto.subtle) return [[false, "A browser can check signatures only on a page that is served over HTTPS."]];
  const keys = await publicKeys(keyText.value).catch(() => new Map());
  if (!keys.size) return [[false, "That is no Ed25519 public key, or this browser is too old to read one."]];
  const found = [];
  const genuine = [];
  for (const file of files.files) {
    try {
      for (const signed of await documentsIn(file)) {
        const fault = await signatureFault(signed, keys);
        if (fault) found.push([false, `${file.name} is not genuine: ${fault}.`]);
        else genuine.push(signed);
      }
    } catch (fault) {
      found.push([false, `${file.name} cannot be checked: ${fault.name === "Error" ? fault.message : "it is not JSON"}.`]);
    }
  }
  const inOrder = (format, time) =>
    genuine.filter((signed) => signed.format === format).sort((a, b) => Date.parse(a[time]) - Date.parse(b[time]));
  const seals = inOrder(SEAL, "sealed_at");
  const receipts = inOrder(RECEIPT, "received_at");
  const latest = new Map(receipts.map((receipt) => [placeOf(receipt), receipt]));
  for (const receipt of receipts) found.push(await judgeReceipt(receipt, latest.get(placeOf(receipt)), seals));
  for (const seal of seals) {
    const isChanged = canonical(seal.offers) !== canonical(seal.offers_at_close);
    found.push([true, `The seal of ${seal.name} is genuine.${isChanged ? " Its offers changed after the close." : ""}`]);
  }
  return found;
}

async function show() {
  const notices = (await findings()).map(([isGood, textContent]) =>
    Object.assign(document.createElement("p"), { className: `notice ${isGood ? "success" : "error"}`, textContent }));
  document.getElementById("findings").replaceChildren(...notices);
}

files.addEventListener("change", show);
keyText.addEventListener("input", show);
