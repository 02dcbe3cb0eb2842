/** RootChain, StakeManager and EventsHub stand behind proxies, which emit this when their code is replaced. */
export const ProxyUpdated = 'address indexed implementation, address indexed oldImplementation';
