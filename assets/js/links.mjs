/* Hands the link's form to the classic scripts, which cannot import it. */
import { fetchWithKeys, readKeys, writeKeys } from "./lib/links.mjs";

elaan.links = { fetchWithKeys, readKeys, writeKeys };
