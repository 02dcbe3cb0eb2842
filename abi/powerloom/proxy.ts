/** The contracts stand behind ERC-1967 proxies, which emit this when they are given code. */
export const Upgraded = 'address indexed implementation';
