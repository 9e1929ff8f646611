/** The secret key of RFC 8032's first test vector, so that it is nobody's real key. */
export const SECRET_KEY = "SUAJ2YNRTXX72WTAXKCEV5ES5QWMIRCJYVUXWMTJDFYDXLADDSXH6YALCA";
