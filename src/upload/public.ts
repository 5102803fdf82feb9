export type { UploadOptions, UploadProgress } from "./options.js";
